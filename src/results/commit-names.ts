/** Commits as people read them. A version stays as it is. */

export const shortId = (id: string): string => id.replace(/^([0-9a-f]{7})[0-9a-f]+(?=$|-dirty$)/, "$1");

export const pointLabel = ({ id, tags }: { id: string; tags?: string[] }): string => tags?.[0] ?? shortId(id);
