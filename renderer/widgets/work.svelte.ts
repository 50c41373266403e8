import { toFailure } from '../../app/base/error.ts';

/** Work that the user starts from a form, and whose failure is shown in that form. */
export class Work {
  isBusy = $state(false);
  error = $state<string>();

  /** Gives whether it worked. */
  async run(work: () => unknown): Promise<boolean> {
    [this.isBusy, this.error] = [true, undefined];
    try {
      await work();
      return true;
    } catch (error) {
      this.error = toFailure(error).message;
      return false;
    } finally {
      this.isBusy = false;
    }
  }
}
