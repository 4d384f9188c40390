import { useEffect, useMemo } from 'preact/hooks';
import type { Run } from '../api/types.js';
import { RunFollower } from './run-follower.js';

export function useFollower(id: string, initial?: Run): RunFollower {
  const follower = useMemo(() => new RunFollower(id, initial?.id === id ? initial : undefined), [id]);
  useEffect(() => follower.start(), [follower]);
  return follower;
}
