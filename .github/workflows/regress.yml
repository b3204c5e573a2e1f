name: Kernel speed
on: pull_request
permissions:
  contents: read
jobs:
  regress:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3]
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 2
      - uses: actions/setup-node@v7
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      # HEAD is the pull request merged into its target, and HEAD^1 is the target as it was merged.
      - run: >
          node dist/cli/main.js regress --base HEAD^1 --suite core,tracking
          --backend fixed-js,fixed-simd,fixed-batch --shard "$SHARD/3" --out comparison
        env:
          SHARD: ${{ matrix.shard }}
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: comparison-${{ matrix.shard }}
          path: comparison
