import { MinimalReporter, type TestModule, type TestSpecification } from 'vitest/node';

/** Prints failures in full, warnings, and a line a minute to show that the run goes on. */
export default class Reporter extends MinimalReporter {
  #ended = 0;
  #timer?: NodeJS.Timeout;

  constructor() {
    super({ silent: false });
  }

  override onTestRunStart(files: readonly TestSpecification[]) {
    super.onTestRunStart(files);
    let minutes = 0;
    const report = () => this.log(`${++minutes} min: ${this.#ended} of ${files.length} test files`);
    this.#timer = setInterval(report, 60_000).unref();
  }

  override onTestModuleEnd(file: TestModule) {
    super.onTestModuleEnd(file);
    this.#ended++;
  }

  override onTestRunEnd(...results: Parameters<MinimalReporter['onTestRunEnd']>) {
    clearInterval(this.#timer);
    super.onTestRunEnd(...results);
  }
}
