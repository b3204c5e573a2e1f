// Baselines for this folder's steps: straight-line JavaScript with every zero folded, derivatives worked out on paper, real
// branches and nothing allocated. It shares no code with the compiler. A value is a number or an expression's text.
import { formula } from "matmark/formula";

class Writer {
  lines = [];

  name(text, keyword = "const") {
    if (typeof text === "number" || /^t\d+$/.test(text)) return text;
    this.lines.push(`${keyword} t${this.lines.length} = ${text};`);
    return `t${this.lines.length - 1}`;
  }

  dot(xs, ys) {
    const products = xs.flatMap((x, at) =>
      x === 0 || ys[at] === 0 ? [] : x === 1 ? ys[at] : ys[at] === 1 ? x : `${x} * ${ys[at]}`,
    );
    return products.length === 0 ? 0 : this.name(products.length === 1 ? products[0] : products.join(" + "));
  }

  /** A·Bᵀ. */
  times(a, b) {
    return a.map((row) => b.map((other) => this.dot(row, other)));
  }

  symmetric(n, entry) {
    const upper = grid(n, n, (i, j) => j >= i && this.name(entry(i, j)));
    return grid(n, n, (i, j) => upper[Math.min(i, j)][Math.max(i, j)]);
  }

  /** A·P·Aᵀ + diag(q). */
  spread(A, P, q) {
    const half = this.times(A, P);
    return this.symmetric(A.length, (i, j) =>
      i === j ? `${this.dot(half[i], A[j])} + ${q[i]}` : this.dot(half[i], A[j]),
    );
  }

  /** By L·D·Lᵀ, gives L⁻¹·b for each b, and those divided by D. */
  whitened(S, columns) {
    const [L, weighted, per] = [S.map(() => []), S.map(() => []), []];
    const less = (x, xs, ys) => (xs.length === 0 ? x : this.name(`${x} - ${this.dot(xs, ys)}`));
    for (const [i, row] of S.entries()) {
      for (let j = 0; j < i; j++) weighted[i].push(less(row[j], L[j], weighted[i]));
      L[i] = weighted[i].map((x, j) => this.dot([x], [per[j]]));
      per.push(this.name(`1 / ${less(row[i], L[i], weighted[i])}`));
    }
    const forward = (b) => b.reduce((y, x, i) => y.concat(less(x, L[i], y)), []);
    return columns.map(forward).map((y) => [y, y.map((x, i) => this.dot([x], [per[i]]))]);
  }

  update(x, P, H, r, residual) {
    const G = this.times(P, H);
    const column = (j) => G.map((row) => row[j]);
    const S = this.symmetric(H.length, (i, j) =>
      i === j ? `${this.dot(H[i], column(j))} + ${r[i]}` : this.dot(H[i], column(j)),
    );
    const [[y], ...V] = this.whitened(S, [residual, ...G]);
    return {
      x: x.map((own, i) => this.name(`${own} + ${this.dot(V[i][1], y)}`)),
      P: this.symmetric(x.length, (i, j) => `${P[i][j]} - ${this.dot(V[i][1], V[j][0])}`),
    };
  }
}

const grid = (rows, cols, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));
const unit = (n, more = () => 0) => grid(n, n, (i, j) => (i === j ? 1 : more(i, j)));

/** Each takes the writer, a function that reads an input's entries, and one that writes outputs. */
const STEPS = {
  radar(on, read, write) {
    const [[px, py, v, h, w], [dt]] = [read("x"), read("dt")];
    const h1 = on.name(`${h} + ${w} * ${dt}`);
    const [sin, cos, sin1, cos1] = [`Math.sin(${h})`, `Math.cos(${h})`, `Math.sin(${h1})`, `Math.cos(${h1})`].map((x) =>
      on.name(x),
    );
    const [a, b, c, d] = [`${dt} * ${cos}`, `${dt} * ${sin}`, "0", "0"].map((x) => on.name(x, "let"));
    on.lines.push(`if (Math.abs(${w}) >= 1e-4) {
      const per = 1 / ${w};
      ${a} = (${sin1} - ${sin}) * per; ${b} = (${cos} - ${cos1}) * per;
      ${c} = ${v} * (${dt} * ${cos1} - ${a}) * per; ${d} = ${v} * (${dt} * ${sin1} - ${b}) * per;
    }`);
    const [dx, dy] = [a, b].map((each) => on.dot([v], [each]));
    const F = [
      [1, 0, a, on.name(`-${dy}`), c],
      [0, 1, b, dx, d],
      [0, 0, 1, 0, 0],
      [0, 0, 0, 1, dt],
      [0, 0, 0, 0, 1],
    ];
    const P = on.spread(F, read.symmetric("P"), read.diagonal("Q"));
    const [x, y] = [on.name(`${px} + ${dx}`), on.name(`${py} + ${dy}`)];
    const r = on.name(`Math.sqrt(${x} * ${x} + ${y} * ${y})`);
    const per = on.name(`1 / ${r}`);
    const [ux, uy] = [x, y].map((each) => on.dot([each], [per]));
    const [along, side] = [on.dot([ux, uy], [cos1, sin1]), on.name(`${v} * (${uy} * ${cos1} - ${ux} * ${sin1})`)];
    const [bx, by] = [on.name(`-${uy} * ${per}`), on.dot([ux], [per])];
    const H = [
      [ux, uy, 0, 0, 0],
      [bx, by, 0, 0, 0],
      [on.name(`-${side} * ${bx}`), on.name(`-${side} * ${by}`), along, side, 0],
    ];
    const z = read("z");
    const turned = on.name(`${z[1]} - Math.atan2(${y}, ${x})`);
    const residual = [
      `${z[0]} - ${r}`,
      `${turned} - 2 * Math.PI * Math.floor(${turned} / (2 * Math.PI) + 0.5)`,
      `${z[2]} - ${v} * ${along}`,
    ];
    write(
      on.update(
        [x, y, v, h1, w],
        P,
        H,
        read.diagonal("R"),
        residual.map((each) => on.name(each)),
      ),
    );
  },

  boxes(on, read, write) {
    const F = unit(8, (i, j) => (j === i + 4 ? 1 : 0));
    const noise = (height, share, aspect) => {
      const deviation = on.dot([height], [share]);
      return Array(4)
        .fill(on.dot([deviation], [deviation]))
        .with(2, aspect ** 2);
    };
    const given = read("x");
    const x = F.map((row) => on.dot(row, given));
    const P = on.spread(F, read.symmetric("P"), [...noise(given[3], 1 / 20, 1e-2), ...noise(given[3], 1 / 160, 1e-5)]);
    const z = read("z");
    on.lines.push(`if (Number.isFinite(${z[0]})) {`);
    write(
      on.update(
        x,
        P,
        unit(8).slice(0, 4),
        noise(x[3], 1 / 20, 0.1),
        z.map((each, at) => on.name(`${each} - ${x[at]}`)),
      ),
    );
    on.lines.push("} else {");
    write({ x, P });
    on.lines.push("}");
  },

  splat(on, read, write) {
    const [view, centre, [focal]] = [read("view"), [...read("centre"), 1], read("focal")];
    const rows = [0, 4, 8].map((at) => view.slice(at, at + 4));
    const per = on.name(`1 / ${on.dot(rows[2], centre)}`);
    const zoom = on.dot([focal], [per]);
    const uv = [0, 1].map((i) => on.dot([on.dot(rows[i], centre)], [per]));
    const JW = grid(2, 3, (i, j) => on.name(`${zoom} * (${rows[i][j]} - ${uv[i]} * ${rows[2][j]})`));
    const [q, scales] = [read("q"), read("scales")];
    const [[w, ...v], s] = [q, on.name(`2 / ${on.dot(q, q)}`)];
    const columns = grid(3, 3, (j, i) => {
      if (i === j)
        return on.name(`1 - ${s} * (${v[(i + 1) % 3]} * ${v[(i + 1) % 3]} + ${v[(i + 2) % 3]} * ${v[(i + 2) % 3]})`);
      return on.name(
        `${s} * (${v[Math.min(i, j)]} * ${v[Math.max(i, j)]} ${j === (i + 1) % 3 ? "-" : "+"} ${w} * ${v[3 - i - j]})`,
      );
    });
    const [across, down] = on.times(JW, columns).map((row) => row.map((x, j) => on.dot([x], [scales[j]])));
    const [a, b, c] = [`${on.dot(across, across)} + 0.3`, on.dot(across, down), `${on.dot(down, down)} + 0.3`].map(
      (x) => on.name(x),
    );
    const [scale, gap] = [on.name(`1 / (${a} * ${c} - ${b} * ${b})`), on.name(`(${a} - ${c}) / 2`)];
    write({
      pixel: uv.map((x) => `${focal} * ${x}`),
      conic: [c, `-${b}`, `-${b}`, a].map((x) => `${x} * ${scale}`),
      radius: [`3 * Math.sqrt((${a} + ${c}) / 2 + Math.sqrt(${gap} * ${gap} + ${b} * ${b}))`],
    });
  },

  attitude(on, read, write) {
    const [q, [dt]] = [read("q"), read("dt")];
    const [a, b, c] = read("gyro").map((rate) => on.name(`0.5 * ${dt} * ${rate}`));
    const [A, B, C] = [a, b, c].map((each) => on.name(`-${each}`));
    const F = [
      [1, A, B, C],
      [a, 1, c, B],
      [b, C, 1, a],
      [c, b, A, 1],
    ];
    const x = F.map((row) => on.dot(row, q));
    const P = on.spread(F, read.symmetric("P"), read.diagonal("Q"));
    const [w, i, j, k] = x.map((each) => on.name(`2 * ${each}`));
    const H = [
      [on.name(`-${j}`), k, on.name(`-${w}`), i],
      [i, w, k, j],
      [w, on.name(`-${i}`), on.name(`-${j}`), k],
    ];
    const force = read("force");
    const per = on.name(`1 / Math.sqrt(${on.dot(force, force)})`);
    const residual = H.map((row, at) => on.name(`${force[at]} * ${per} - 0.5 * ${on.dot(row, x)}`));
    const updated = on.update(x, P, H, read.diagonal("R"), residual);
    const scale = on.name(`1 / Math.sqrt(${on.dot(updated.x, updated.x)})`);
    write({ q: updated.x.map((each) => `${each} * ${scale}`), P: updated.P });
  },

  arm(on, read, write) {
    const [q, lengths, target, [damping]] = ["q", "lengths", "target", "damping"].map(read);
    const angles = q
      .slice(1)
      .reduce((all, angle) => all.concat(all.length > 0 ? on.name(`${all.at(-1)} + ${angle}`) : angle), []);
    const [reach, height] = ["cos", "sin"].map((name) =>
      angles.reduceRight(
        (outer, angle, at) =>
          [on.name(`${lengths[at]} * Math.${name}(${angle})${outer.length > 0 ? ` + ${outer[0]}` : ""}`)].concat(outer),
        [],
      ),
    );
    const [cos, sin] = ["cos", "sin"].map((name) => on.name(`Math.${name}(${q[0]})`));
    const [x, y] = [cos, sin].map((each) => on.dot([reach[0]], [each]));
    const J = [
      [on.name(`-${y}`), ...height.map((each) => on.name(`-${each} * ${cos}`))],
      [x, ...height.map((each) => on.name(`-${each} * ${sin}`))],
      [0, ...reach],
    ];
    const S = on.symmetric(3, (i, j) =>
      i === j ? `${on.dot(J[i], J[j])} + ${damping} * ${damping}` : on.dot(J[i], J[j]),
    );
    const error = [x, y, height[0]].map((each, at) => on.name(`${target[at]} - ${each}`));
    const [[, scaled], ...columns] = on.whitened(S, [error, ...q.map((_, j) => J.map((row) => row[j]))]);
    write({ q: q.map((own, j) => `${own} + ${on.dot(columns[j][0], scaled)}`) });
  },
};

/** The formula, with the straight-line code of its name as its baseline. */
export function withStraightLine(definition) {
  const [on, { name, inputs }, outputs] = [new Writer(), definition, {}];
  const entry = (own, at) => (inputs[own].kind === "scalar" ? `in${own}` : on.name(`in${own}[${at}]`));
  const read = Object.assign((own) => grid(1, inputs[own].rows * inputs[own].cols, (_, at) => entry(own, at))[0], {
    diagonal: (own) => grid(1, inputs[own].rows, (_, i) => entry(own, i * (inputs[own].rows + 1)))[0],
    symmetric: (own) => on.symmetric(inputs[own].rows, (i, j) => entry(own, i * inputs[own].rows + j)),
  });
  const names = (prefix, matrices) => Object.keys(matrices).map((own) => `${own}: ${prefix}${own}`);
  STEPS[name](on, read, (results) => {
    Object.assign(outputs, results);
    for (const [own, values] of Object.entries(results))
      on.lines.push(...values.flat().map((x, at) => `out${own}[${at}] = ${x};`));
  });
  on.lines.unshift(`const { ${names("out", outputs)} } = out, { ${names("in", inputs)} } = inputs;`);
  return formula({ ...definition, baseline: new Function("out", "inputs", on.lines.join("\n")) });
}
