import './styles/theme.css';
import './styles/base.css';
import './styles/kit.css';
import './styles/shell.css';
import { render } from 'preact';
import { App } from './shell/app.js';
import { startSession } from './shell/session.js';
import { applyTheme } from './shell/theme.js';

applyTheme();
startSession();
const root = document.getElementById('app')!;
root.replaceChildren();
render(<App />, root);
