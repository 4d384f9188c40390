// The OpenAPI document tells these from other numbers and strings.
export type Integer = number;
export type IsoTime = string;
