// Lets many small fits share their passes over the rows.

interface Question<Request, Answer> {
  readonly request: Request;
  resolve(answer: Answer): void;
  reject(reason: unknown): void;
}

/** Runs the tasks side by side. Their requests are answered together, whenever each has made one or has finished. */
export function inLockstep<Request, Answer, Result>(
  tasks: readonly ((ask: (request: Request) => Promise<Answer>) => Promise<Result>)[],
  answerAll: (requests: Request[]) => Promise<readonly Answer[]>,
): Promise<Result[]> {
  const waiting: Question<Request, Answer>[] = [];
  let running = tasks.length;

  const answerIfAllWait = async (): Promise<void> => {
    if (waiting.length === 0 || waiting.length < running) return;
    const questions = waiting.splice(0);
    try {
      const answers = await answerAll(questions.map(({ request }) => request));
      for (const [index, { resolve }] of questions.entries()) resolve(answers[index]);
    } catch (error) {
      for (const { reject } of questions) reject(error);
    }
  };
  const ask = (request: Request): Promise<Answer> =>
    new Promise((resolve, reject) => {
      waiting.push({ request, resolve, reject });
      void answerIfAllWait();
    });
  const finish = (): void => {
    running--;
    void answerIfAllWait();
  };
  return Promise.all(tasks.map((task) => task(ask).finally(finish)));
}
