/**
 * @Observes("host.*") Started started
 * @Inject Journal journal
 */
journal.startupListeners.push(started.by);
