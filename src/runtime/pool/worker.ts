import { type ChildProcess, fork } from "node:child_process";
import { abortError, afterDeadline, type Context, whenAborted } from "../../core/context.js";
import { asLoewnerError, LoewnerError } from "../../core/errors.js";
import { packagePath } from "../../core/package-root.js";
import { CHILD_FLAG, type Reply, type Request } from "./protocol.js";

/** One child process, which keeps its parent alive only while it has a task. */
export class PoolWorker {
  private readonly child: ChildProcess;
  private onReply?: (reply: Reply) => void;
  private onDeath?: (error: LoewnerError) => void;
  alive = true;
  private stopped = false;

  constructor() {
    this.child = fork(packagePath("dist", "runtime", "pool", "child.js"), [CHILD_FLAG], {
      execArgv: [],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    this.child.on("message", (reply: Reply) => this.onReply?.(reply));
    this.child.on("error", (error) => this.died(error.message));
    this.child.on("exit", (code, signal) => this.died(signal ?? `exit code ${code}`));
  }

  /** Kills the process on an abort, or `graceSeconds` after the deadline. */
  run(request: Request, context: Context, graceSeconds: number): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const settle = (): void => {
        clearTimeout(timer);
        context.signal?.removeEventListener("abort", abort);
        ignoreStop();
        if (this.stopped) this.kill();
        this.onReply = this.onDeath = undefined;
        this.child.unref();
        this.child.channel?.unref();
      };
      const stop = (error: Error): void => {
        settle();
        this.kill();
        reject(error);
      };
      const abort = (): void => stop(abortError());
      let timer = afterDeadline(context, graceSeconds, stop);
      const ignoreStop = whenAborted(context.stop, () => {
        clearTimeout(timer);
        timer = afterDeadline(context, graceSeconds, stop);
        this.stopped = true;
        this.child.kill("SIGURG");
        this.child.send("stop", () => undefined);
      });

      this.onDeath = stop;
      this.onReply = (reply) => {
        if (reply.kind === "progress") {
          try {
            context.onProgress?.(reply.progress);
          } catch (error) {
            stop(error as Error);
          }
          return;
        }
        settle();
        if (reply.kind === "done") resolve(reply.output);
        else reject(asLoewnerError(reply.error));
      };
      context.signal?.addEventListener("abort", abort);
      this.child.ref();
      this.child.channel?.ref();
      try {
        this.child.send(request);
      } catch (error) {
        stop(asLoewnerError(error));
      }
    });
  }

  kill(): void {
    this.alive = false;
    this.child.kill("SIGKILL");
  }

  private died(cause: string): void {
    this.alive = false;
    this.onDeath?.(new LoewnerError("SOLVER_FAILED", `The solver's process died (${cause}).`));
  }
}
