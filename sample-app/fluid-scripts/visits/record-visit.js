/**
 * @Name("RecordVisit")
 * @Description("Record each new HTTP session")
 * @import Visit
 * @Observes @Initialized(SessionScoped.class) HttpSession session
 * @PersistenceContext EntityManager em
 * @Resource UserTransaction tx
 */
import { createHash } from 'node:crypto';

const record = new Visit();
record.sessionHash = createHash('sha256').update(session.getId()).digest('hex');
record.startedAt = new Date();

tx.begin();
em.persist(record);
tx.commit();
