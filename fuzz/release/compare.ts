import assert from 'node:assert/strict';
import * as codec from 'h1codec';
import * as fields from 'h1codec/fields';
import * as testing from 'h1codec/testing';
import * as web from 'h1codec/web';
import { type Random, seededRandom } from '../checks/random.ts';
import { type Build, importCommit, type Release, releasesIn } from './build.ts';

/** Makes the same calls of any build, and returns what came of each one. */
export type Script<R = string[]> = (build: Build, random: Random) => R;

export interface Correction<C> {
  /** What the release did wrong. */
  readonly why: string;
  /** The releases that did so. */
  readonly in: readonly Release[];
  /** It is asked about the first call whose results differ. */
  applies(given: C, got: string, released: string): boolean;
}

const CURRENT: Build = { codec, fields, web, testing };

/** An earlier commit, with which the working tree is compared. */
export class Earlier {
  private readonly commit: string;
  private readonly build: Build;
  private readonly releases: readonly Release[];

  private constructor(commit: string, build: Build) {
    this.commit = commit;
    this.build = build;
    this.releases = releasesIn(commit);
  }

  static async of(commit: string): Promise<Earlier> {
    return new Earlier(commit, await importCommit(commit));
  }

  /** Whether it has what this release added. A script must ask no more of either build. */
  has(release: Release): boolean {
    return this.releases.includes(release);
  }

  compare<C>(given: C, corrections: readonly Correction<C>[], seed: number, script: Script): void {
    const [got, released] = this.run(seed, script);
    this.judge(given, corrections, got, released);
  }

  async compareAsync<C>(
    given: C,
    corrections: readonly Correction<C>[],
    seed: number,
    script: Script<Promise<string[]>>,
  ): Promise<void> {
    const [got, released] = await Promise.all(this.run(seed, script));
    this.judge(given, corrections, got, released);
  }

  private run<R>(seed: number, script: Script<R>): R[] {
    return [CURRENT, this.build].map((build) => script(build, seededRandom(seed)));
  }

  private judge<C>(
    given: C,
    corrections: readonly Correction<C>[],
    got: string[],
    released: string[],
  ): void {
    const call = (got.length > released.length ? got : released).findIndex(
      (_, index) => got[index] !== released[index],
    );
    if (call < 0) return;
    const [now = '', then = ''] = [got[call], released[call]];
    const own = corrections.filter((it) => it.in.includes(this.releases.at(-1) as Release));
    if (own.some((it) => it.applies(given, now, then))) return;
    const report = { before: got.slice(0, call).slice(-8), now, [this.commit]: then };
    assert.fail(`${this.commit} differs: ${JSON.stringify(report, null, 1).slice(0, 6000)}`);
  }
}
