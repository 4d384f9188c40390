/**
 * @Schedule("* * * * * *")
 * @Inject Journal journal
 */
journal.ticks += 1;
