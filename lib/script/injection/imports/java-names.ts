import { Level } from '../log-level.js';

/** Stands for a Java name that declarations may use as a type, but that has no value. */
export const TYPE_ONLY = Symbol('type only');

const ENTERPRISE = {
  sql: { DataSource: TYPE_ONLY },
  persistence: { EntityManager: TYPE_ONLY, EntityManagerFactory: TYPE_ONLY },
  transaction: { UserTransaction: TYPE_ONLY },
  ejb: { SessionContext: TYPE_ONLY, EJBContext: TYPE_ONLY, TimerService: TYPE_ONLY },
  servlet: { http: { HttpSession: TYPE_ONLY } },
};

/** The Java names that need no set-up, as a tree of packages. */
export const JAVA_NAMES = { java: { util: { logging: { Level } } }, javax: ENTERPRISE, jakarta: ENTERPRISE };

export const JAVA_CLASS_NAMES = classNamesIn(JAVA_NAMES);

function classNamesIn(javaPackage: object): string[] {
  return Object.entries(javaPackage).flatMap(([name, member]) =>
    /^[A-Z]/.test(name) ? [name] : classNamesIn(member).map((inner) => `${name}.${inner}`),
  );
}
