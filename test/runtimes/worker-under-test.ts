import example from '../../docs/examples/worker.ts';
import { runPortableChecks } from './portable.ts';

export default {
  async fetch(request, env) {
    const origin = new URL(request.url).searchParams.get('portable');
    if (origin === null) return example.fetch(request, env);
    return Response.json(await runPortableChecks(origin).catch((error) => error.stack));
  },
};
