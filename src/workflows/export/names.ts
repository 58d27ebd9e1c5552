import { kubernetesName } from '../../api/kubernetes-name.js';

/** Hands out Kubernetes names, each once. */
export class NameTaker {
  readonly #taken = new Set<string>();

  /** The name as it stands, unless another has it. */
  claim(name: string): string | undefined {
    if (this.#taken.has(name)) return undefined;
    this.#taken.add(name);
    return name;
  }

  /** A name made from any text. The first to ask gets the plain one, and the next get a number. */
  take(text: string): string {
    let name = this.claim(kubernetesName(text));
    for (let number = 2; name === undefined; number++) name = this.claim(kubernetesName(`${text} ${number}`));
    return name;
  }
}
