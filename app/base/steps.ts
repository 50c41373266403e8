/** How far long work has come: `title` says what it does now. */
export interface ProgressStep {
  title: string;
  done: number;
  total: number;
}

/** Gives the function that work calls with each of `titles` as it comes to that part. */
export function stepsOf<const Title extends string>(
  titles: readonly Title[],
  report: (step: ProgressStep) => void,
): (title: Title) => void {
  return (title) => report({ title, done: titles.indexOf(title), total: titles.length });
}
