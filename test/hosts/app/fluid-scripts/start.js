/**
 * @Startup
 * @Inject Repository<Note> notes
 * @Inject EventEmitter2 events
 */
notes.insert({ text: 'from startup' });
events.emitAsync('host.started', { by: '@Observes' });
