/** @Param string path */
import fs from 'node:fs';

fs.promises.writeFile(path, 'written');
return fs.readFileSync(path, 'utf8');
