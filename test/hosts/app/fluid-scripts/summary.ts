/**
 * @import typeorm.DataSource
 * @import Note
 * @Param integer count
 * @Resource DataSource dataSource
 * @PersistenceContext EntityManager em
 */
enum Size {
  Small = 'small',
  Large = 'large',
}

const notes: { text: string }[] = await em.find(Note);
return {
  size: count > 10 ? Size.Large : Size.Small,
  notes: notes.map((note) => note.text),
  sameDataSourceClass: dataSource instanceof DataSource,
};
