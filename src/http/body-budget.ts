/*
 * Bounds the memory that request bodies take, in three steps:
 *  - The number of requests with a body that are under way at once is limited. Small bodies meet no other limit.
 *  - Larger bodies count by the bytes received, not by Content-Length, so a client that sends nothing uses no budget.
 *  - Parsed JSON takes many times its size in heap, so received bodies wait as Buffers for their turn to be parsed.
 * The first two refuse with a 503; the third only delays. Guests have a lane of their own, and each may fill only a
 * part of it, so that nobody can keep saves out by sending bodies slowly.
 */
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { getHeapStatistics } from 'node:v8';
import type { FastifyReply, FastifyRequest, preParsingHookHandler } from 'fastify';
import { type FindGuest, GUEST_LIMITS, Tally } from '../platform/guests.js';
import { LIMITS } from '../platform/limits.js';
import { overloaded, rateLimited } from '../platform/problem.js';
import { bodyTooLarge } from './problem.filter.js';

const HEAP_BYTES = getHeapStatistics().heap_size_limit;
const SMALL_BYTES = 4096;
const MAX_REQUESTS = HEAP_BYTES / (32 * SMALL_BYTES);
const MAX_ARRIVED_BYTES = Math.max(HEAP_BYTES / 8, 4 * LIMITS.bodyBytes);
const MAX_WORKED_BYTES = HEAP_BYTES / 32;
const SWEEP_MS = 100;
/** A refused body is drained until its sender pauses for this long, or for `LONGEST_LINGER_MS` at most. */
const LINGER_MS = 1000;
const LONGEST_LINGER_MS = 10_000;

interface Bytes {
  arrived: number;
  worked: number;
}

interface Lane extends Bytes {
  maxArrived: number;
  waiting: Set<Share>;
}

/**
 * One request's part of the budget. `release` clears `reply` and `proceed`, because V8 keeps the deleted entries of a
 * busy Set alive until the next full collection, which would move every request to the old generation.
 */
interface Share extends Bytes {
  guest?: string;
  reply?: FastifyReply;
  proceed?: () => void;
}

export class BodyBudget {
  private readonly shares = new Set<Share>();
  private readonly byReply = new WeakMap<FastifyReply, Share>();
  private readonly mainLane: Lane = { arrived: 0, worked: 0, maxArrived: MAX_ARRIVED_BYTES, waiting: new Set() };
  private readonly guestLane: Lane = { ...this.mainLane, maxArrived: MAX_ARRIVED_BYTES / 2, waiting: new Set() };
  private readonly guestRequests = new Tally();
  private readonly guestBytes = new Tally();

  constructor(private readonly findGuest: FindGuest) {
    // The response hook does not call `release` for a live stream or a disconnected client, so a timer does.
    const sweep = (): void => this.shares.forEach(({ reply }) => reply?.sent && this.release(reply));
    setInterval(sweep, SWEEP_MS).unref();
  }

  readonly admit: preParsingHookHandler = (request, reply, _payload, done) => {
    const announced = announcedBytes(request);
    if (announced === 0) return done();
    if (this.shares.size >= MAX_REQUESTS) return done(overloaded());
    const share: Share = { arrived: 0, worked: 0, guest: undefined, reply, proceed: undefined };
    this.shares.add(share);
    this.byReply.set(reply, share);
    // Who sends a small body matters only once places are getting scarce.
    const isSmall = announced !== undefined && announced <= SMALL_BYTES;
    if (isSmall && this.shares.size <= MAX_REQUESTS / 2) return done();

    this.receive(request, share, announced).then(
      (chunks) => this.awaitTurn(share, () => done(null, Readable.from(chunks))),
      (refusal: Error) => {
        this.release(reply);
        reply.header('connection', 'close');
        void discard(request.raw).then(() => done(refusal));
      },
    );
  };

  release(reply: FastifyReply): void {
    const share = this.byReply.get(reply);
    if (!share) return;
    this.byReply.delete(reply);
    this.shares.delete(share);
    share.reply = share.proceed = undefined;
    if (share.guest) {
      this.guestRequests.add(share.guest, -1);
      this.guestBytes.add(share.guest, -share.arrived);
    }
    if (share.arrived === 0) return;
    const lane = this.laneOf(share);
    lane.waiting.delete(share);
    lane.arrived -= share.arrived;
    lane.worked -= share.worked;
    giveTurns(lane);
  }

  private laneOf({ guest }: Share): Lane {
    return guest ? this.guestLane : this.mainLane;
  }

  private async receive({ raw: body, headers, ip }: FastifyRequest, share: Share, announced = 0): Promise<Buffer[]> {
    if (announced > LIMITS.bodyBytes) throw bodyTooLarge();
    const guest = await this.findGuest(headers.authorization, ip);
    // The request may have been answered meanwhile, and then nothing would release what it takes.
    if (!share.reply) throw overloaded();
    share.guest = guest;
    if (guest && this.guestRequests.add(guest, 1) > GUEST_LIMITS.requestsWithBody) throw tooMuchAtOnce();

    const lane = this.laneOf(share);
    const chunks: Buffer[] = [];
    for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      share.arrived += chunk.length;
      lane.arrived += chunk.length;
      const ownBytes = guest ? this.guestBytes.add(guest, chunk.length) : 0;
      if (share.arrived > LIMITS.bodyBytes) throw bodyTooLarge();
      if (share.arrived > SMALL_BYTES && ownBytes > LIMITS.bodyBytes) throw tooMuchAtOnce();
      if (share.arrived > SMALL_BYTES && lane.arrived > lane.maxArrived) throw overloaded();
      chunks.push(chunk);
    }
    return chunks;
  }

  private awaitTurn(share: Share, proceed: () => void): void {
    if (share.arrived <= SMALL_BYTES) return proceed();
    share.proceed = proceed;
    this.laneOf(share).waiting.add(share);
    giveTurns(this.laneOf(share));
  }
}

function giveTurns(lane: Lane): void {
  for (const share of lane.waiting) {
    if (lane.worked > 0 && lane.worked + share.arrived > MAX_WORKED_BYTES) return;
    lane.waiting.delete(share);
    share.worked = share.arrived;
    lane.worked += share.worked;
    share.proceed?.();
  }
}

function tooMuchAtOnce(): Error {
  return rateLimited('You are sending too much at once. Let your earlier requests finish first.', 1);
}

/** The Content-Length; undefined for a chunked body. */
function announcedBytes({ headers }: FastifyRequest): number | undefined {
  return headers['transfer-encoding'] ? undefined : Number(headers['content-length'] ?? 0);
}

/** Drains a refused body. Closing while the client still sends would reset the connection and lose our answer. */
async function discard(body: Readable): Promise<void> {
  const deadline = performance.now() + LONGEST_LINGER_MS;
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), LINGER_MS);
  body.on('data', () => performance.now() < deadline && timer.refresh());
  await finished(body.resume(), { signal: silence.signal }).catch(() => undefined);
  clearTimeout(timer);
}
