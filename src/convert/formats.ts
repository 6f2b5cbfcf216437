export const FOREIGN_FORMATS = ["gripmock", "gripmock-v1", "wiremock"] as const;
export type ForeignFormat = (typeof FOREIGN_FORMATS)[number];
