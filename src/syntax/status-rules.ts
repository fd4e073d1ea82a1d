/** RFC 9112 §6.3: after these the connection is a tunnel, and framing fields mean nothing. */
export function opensTunnel(status: number, method: string): boolean {
  return method === 'CONNECT' && status >= 200 && status < 300;
}

export function switchesProtocol(status: number, method: string): boolean {
  return status === 101 || opensTunnel(status, method);
}

/** RFC 9110 §15.2: the final response is still to come. */
export function isInterim(status: number): boolean {
  return status < 200 && status !== 101;
}

/** RFC 9112 §6.3: these end at the blank line, whatever their fields declare. */
export function isBodiless(status: number, method: string): boolean {
  return (
    method === 'HEAD' ||
    status < 200 ||
    status === 204 ||
    status === 304 ||
    opensTunnel(status, method)
  );
}
