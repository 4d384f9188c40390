import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity('visits')
export class Visit {
  @PrimaryGeneratedColumn()
  id!: number;

  /** A hash, because a session's id is a secret. */
  @Column()
  sessionHash!: string;

  @Column()
  startedAt!: Date;
}
