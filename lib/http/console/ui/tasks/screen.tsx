import type { VNode } from 'preact';
import { route } from '../shell/route.js';
import { TaskList } from './task-list.js';
import { TaskPage } from './task-page.js';
import './tasks.css';

export function Screen(): VNode {
  const { item } = route.value;
  return item === undefined ? <TaskList /> : <TaskPage key={item} name={item} />;
}
