import example from '../../docs/examples/worker.ts';
import { runPortableChecks } from './portable.ts';

export default {
  async fetch(request, env) {
    if (!request.url.endsWith('/portable')) return example.fetch(request, env);
    return Response.json(await runPortableChecks().catch((error) => error.stack));
  },
};
