/** A method or a property. Never its value. */
export interface Member {
  name: string;
  /** Only a method has them. */
  parameters?: string[];
}

export interface ProviderSummary {
  name: string;
  /** Whether its token is a class, and not a string or a symbol. */
  isClass: boolean;
  module: string;
}

/** A column, a relation or an embedded group of columns. */
export interface EntityField {
  name: string;
  /** As shown to the reader. */
  type: string;
  /** What a relation leads to. */
  relation?: { entity: string; isMany: boolean };
  embedded?: EntityField[];
}

export interface EntitySummary {
  name: string;
  table?: string;
  fields: EntityField[];
}

/** What a header declares. */
export interface Injectable {
  type: string;
  token?: string;
  /** A key of the `resources` option. */
  resource?: string;
  module?: string;
}

/** What is known of an app, as plain data. */
export interface Catalogue {
  providers(): ProviderSummary[];
  entities(): EntitySummary[];
  dataSources(): string[];
  /** The keys of the `resources` option. */
  resources(): string[];
  scripts(): { name: string; description?: string }[];
  members(of: Injectable): Member[];
}

/** With it there is still help for annotations and the implicit names. */
export const EMPTY_CATALOGUE: Catalogue = {
  providers: () => [],
  entities: () => [],
  dataSources: () => [],
  resources: () => [],
  scripts: () => [],
  members: () => [],
};
