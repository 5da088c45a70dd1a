/** A worker that calls the action which the path names. Its argument and its result travel as JSON. */
export function workerFor(actions) {
  return {
    async fetch(request) {
      try {
        return Response.json(await actions[new URL(request.url).pathname.slice(1)](await request.json()) ?? null);
      } catch (error) {
        return new Response(`${error._tag}: ${error.message}\n${error.stack}`, { status: 500 });
      }
    },
  };
}
