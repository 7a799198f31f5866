import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { abortError, type Context, whenAborted } from "../../core/context.js";
import { asLoewnerError, LoewnerError } from "../../core/errors.js";
import { packagePath } from "../../core/package-root.js";
import { Channel } from "./channel.js";
import { Delegations, type RunDelegated } from "./delegations.js";
import {
  type Call,
  CHILD_DESCRIPTORS,
  CHILD_FLAG,
  grantOf,
  type ToChild,
  type ToParent,
} from "./protocol.js";
import { Watchdog } from "./watchdog.js";

export interface Handlers {
  onOffer?: (output: unknown) => void;
  runDelegated: RunDelegated;
}

/** One child process, which keeps its parent alive only while it has a task. */
export class PoolWorker {
  private readonly child: ChildProcess;
  private readonly socket?: Socket;
  private readonly channel?: Channel<ToChild, ToParent>;
  private current?: { hear(message: ToParent): void; fail(error: Error): void };
  alive = true;
  holdsLicence = false;

  constructor() {
    const script = packagePath("dist", "runtime", "pool", "child.js");
    this.child = spawn(process.execPath, [script, CHILD_FLAG], {
      stdio: ["ignore", "ignore", "ignore", "pipe", 2],
      // In Electron, `execPath` is the application itself.
      env: { ...process.env, ELECTRON_RUN_AS_NODE: "1" },
    });
    this.child.on("error", (error) => this.died(error.message));
    this.child.on("exit", () => (this.alive = false));
    this.child.on("close", (code, signal) => {
      void this.channel?.delivered().then(() => this.died(signal ?? `exit code ${code}`));
    });
    // With no descriptors left there is no socket, and the error follows.
    this.socket = this.child.stdio?.[CHILD_DESCRIPTORS.channel] as Socket | undefined;
    this.letParentExit();
    if (!this.socket) return;
    this.channel = new Channel(this.socket, {
      message: (message) => this.current?.hear(message),
      error: (error) => this.current?.fail(asLoewnerError(error)),
    });
  }

  /** Kills the process on an abort and at the cutoff. */
  run(call: Call, context: Context, { onOffer, runDelegated }: Handlers): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const settle = (): void => {
        this.current = undefined;
        for (const release of releases) release();
        // The signal to stop may still be on its way, and must not reach the next task.
        if (context.stop?.aborted) this.kill();
        this.letParentExit();
      };
      const fail = (error: Error): void => {
        settle();
        this.kill();
        reject(error);
      };
      const hear = (message: ToParent): void => {
        switch (message.kind) {
          case "progress":
            return context.onProgress?.(message.progress);
          case "offer":
            return onOffer?.(message.output);
          case "cutoff":
            return watchdog.moveCutoff(message.cutoff);
          case "delegate":
            return delegations.start(message);
          case "withdraw":
            return delegations.withdraw(message.id);
          case "done":
            settle();
            return resolve(message.output);
          case "failed":
            settle();
            return reject(asLoewnerError(message.error));
        }
      };
      const hearOrFail = (message: ToParent): void => {
        try {
          hear(message);
        } catch (error) {
          fail(error as Error);
        }
      };

      this.current = { hear: hearOrFail, fail };
      this.child.ref();
      this.socket?.ref();
      this.send({ kind: "run", call, grant: grantOf(context) });
      const watchdog = new Watchdog(context, call.windsUp ?? false, fail);
      const delegations = new Delegations(runDelegated, (message) => this.send(message));
      const releases = [
        () => watchdog.cancel(),
        () => delegations.withdrawAll(),
        whenAborted(context.stop, () => {
          this.stop();
          delegations.stop();
        }),
        whenAborted(context.signal, () => fail(abortError())),
      ];
    });
  }

  kill(): void {
    this.alive = false;
    this.child.kill("SIGKILL");
  }

  private letParentExit(): void {
    this.child.unref();
    this.socket?.unref();
  }

  /** The signal reaches a child whose JavaScript is busy, and the message one that is waiting. */
  private stop(): void {
    this.child.kill("SIGURG");
    this.send({ kind: "stop" });
  }

  private send(message: ToChild): void {
    this.channel?.send(message).catch((error) => this.current?.fail(asLoewnerError(error)));
  }

  private died(cause: string): void {
    this.alive = false;
    this.current?.fail(new LoewnerError("SOLVER_FAILED", `The solver's process died (${cause}).`));
  }
}
