/**
 * @Transactional
 * @Param string text = "from the header"
 * @PersistenceContext EntityManager em
 */
em.persist('Note', { text });
return (await em.find('Note')).map((note) => note.text);
