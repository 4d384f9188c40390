/**
 * @Transactional
 * @PersistenceContext EntityManager em
 */
const text: string = 'rolled back';
em.persist('Note', { text });
throw new Error('after the write');
