import { Download } from 'lucide-preact';
import type { VNode } from 'preact';
import { path, request } from '../api/client.js';
import type { Run } from '../api/types.js';
import { useAction } from '../api/use-action.js';
import { Button, ErrorNotice, saveFile } from '../kit/index.js';

export function Downloads({ run }: { run: Run }): VNode {
  const words = `${run.script.slice(0, 60)} ${run.id}${run.resultCut ? ' partial' : ''}`.match(/[\p{L}\p{N}]+/gu)!;
  const name = words.join('-');
  const csv = useAction(async () => {
    const response = await request('GET', path`runs/${run.id}/result.csv`);
    saveFile(`${name}.csv`, await response.blob());
  });
  const saveJson = (): void =>
    saveFile(`${name}.json`, new Blob([JSON.stringify(run.result, null, 2), '\n'], { type: 'application/json' }));
  return (
    <>
      <div class="result-downloads row">
        <Button small icon={Download} label="Download CSV" busy={csv.isBusy} onClick={() => csv.start()}>
          CSV
        </Button>
        <Button small icon={Download} label="Download JSON" onClick={saveJson}>
          JSON
        </Button>
      </div>
      <ErrorNotice error={csv.error} />
    </>
  );
}
