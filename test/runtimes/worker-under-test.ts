import { connect } from 'cloudflare:sockets';
import { send } from '../../docs/examples/fetch-client.ts';
import example from '../../docs/examples/worker.ts';
import { runPortableChecks } from './portable.ts';

function failing(url, how) {
  if (how === 'head') return new Request(url, { headers: { A: '\x01' } });
  if (how === 'signal')
    return new Request(url, {
      method: 'PUT',
      body: new ReadableStream(),
      signal: AbortSignal.timeout(50),
    });
  const body = new ReadableStream({
    start: (controller) => controller.enqueue(new Uint8Array(1)),
    pull: (controller) => scheduler.wait(50).then(() => controller.error(new Error('midway'))),
  });
  return new Request(url, { method: 'POST', body });
}

export default {
  async fetch(request, env, context) {
    const { portable, fail, recipe } = Object.fromEntries(new URL(request.url).searchParams);
    if (portable)
      return Response.json(await runPortableChecks(portable).catch(({ stack }) => stack));
    if (!fail) return example.fetch(request, env);
    // The runtime would close the socket at the end of this request, and so hide a leak.
    context.waitUntil(scheduler.wait(5000));
    const given = failing('http://a.test/echo', fail);
    if (recipe === 'worker') return example.fetch(given, env);
    return send(connect(env.ORIGIN), given).catch(
      ({ message }) => new Response(message, { status: 502 }),
    );
  },
};
