// Finds the control blocks. Each of a task's two list items points back at its control block, so a
// real one shows itself, and no link is believed unless it leads to one. A damaged list is also walked
// from its end, and then RAM is searched for control blocks that say they are on one of the lists.
import { hex, type Address } from '../../../base/address.ts';
import { plural } from '../../../base/text.ts';
import { findWords } from '../find-words.ts';
import { describeListDamage, MAX_LIST_NODES, walkList, type WalkedList } from '../walk-list.ts';
import { TASKS_FILE, type Shapes, type TaskList } from './shapes.ts';

export class TaskLists {
  /** The lists are in RAM, but not where the ELF has them, so no task's state can be told. */
  readonly isMisplaced: boolean;
  /** By control block. A running task may be between two lists. */
  readonly tasks = new Map<Address, TaskList | undefined>();
  /** Control blocks that both of their neighbours point at, but of which nothing is left. */
  readonly overwritten = new Set<Address>();
  readonly problems: string[] = [];
  private readonly byAddress: Map<Address | undefined, TaskList>;

  constructor(
    private readonly shapes: Shapes,
    private readonly titleOf: (task: Address) => string,
  ) {
    const { memory, lists, current } = shapes;
    this.byAddress = new Map(lists.map((one) => [one.list.address, one]));
    const captured = lists.filter(({ list }) => this.word(list.address) !== undefined);
    for (const list of captured) this.walk(list);
    const isMostlyDamaged = this.problems.length > Math.max(2, captured.length / 2);
    this.isMisplaced = isMostlyDamaged && this.hasStrayList(captured);
    if (this.isMisplaced) return;
    if (isMostlyDamaged)
      this.problems = [
        `${this.problems.length} of FreeRTOS's ${captured.length} task lists are damaged. Either something overwrote them, or the ELF is another build's.`,
      ];
    for (const pointer of current) this.addCurrent(pointer.number());

    const count = memory.global('uxCurrentNumberOfTasks', TASKS_FILE)?.number();
    const isShort = this.tasks.size < (count ?? 0) || captured.length < lists.length;
    if (isShort || this.problems.length > 0) this.search();
    const found = this.tasks.size + this.overwritten.size;
    if (count !== undefined && count !== found)
      this.problems.push(`FreeRTOS counts ${plural(count, 'task')}, and its lists have ${found}.`);
  }

  /** Undefined if neither of its list items was captured. */
  isTask(task: Address): boolean | undefined {
    const { stateItem, eventItem, owner } = this.shapes;
    const owners = [stateItem, eventItem].map((item) => this.word(task + item + owner));
    return owners.every((one) => one === undefined) ? undefined : owners.includes(task);
  }

  private word(address: Address): number | undefined {
    return this.shapes.memory.memory.word(address, true);
  }

  /** Both links of an empty list lead to its own end marker, which no damage would imitate. */
  private hasStrayList(lists: TaskList[]): boolean {
    const { next, previous } = this.shapes;
    const ends = lists.map(({ list }) => list.member('xListEnd')?.address ?? NaN);
    return lists.some(({ list: { address, type } }) =>
      Array.from({ length: (type.size ?? 0) / 4 }, (_, i) => address + 4 * i).some(
        (at) =>
          !ends.includes(at) && this.word(at + next) === at && this.word(at + previous) === at,
      ),
    );
  }

  private listOf(task: Address): TaskList | undefined {
    return this.byAddress.get(this.word(task + this.shapes.stateItem + this.shapes.container));
  }

  private walk(taskList: TaskList): void {
    const { stateItem, next, previous } = this.shapes;
    const end = taskList.list.member('xListEnd')?.address ?? NaN;
    const follow = (link: number): WalkedList =>
      walkList({
        first: this.word(end + link),
        end,
        next: (item) => this.word(item + link),
        isNode: (item) => this.isTask(item - stateItem),
      });
    const [forward, backward] = [follow(next), follow(previous)];
    const items = new Set([...forward.nodes, ...backward.nodes]);
    for (const item of items)
      this.tasks.set(item - stateItem, this.listOf(item - stateItem) ?? taskList);

    const title = `The task list ${taskList.name}`;
    const nameOf = (item: Address): string => this.titleOf(item - stateItem);
    const count = taskList.list.member('uxNumberOfItems')?.number();
    const lost = forward.damage?.kind === 'bad-link' ? forward.damage.to : undefined;
    // One overwrite can put the same value in both links, unless they are in different control blocks.
    const isAgreed = lost === backward.damage?.to && forward.damage?.from !== backward.damage?.from;
    if (lost && isAgreed && items.size + 1 === count) {
      this.overwritten.add(lost - stateItem);
      this.problems.push(
        `${title} is damaged: the control block at ${hex(lost - stateItem, 8)} has been overwritten.`,
      );
    } else if (forward.damage)
      this.problems.push(describeListDamage(title, forward.damage, nameOf));
    else if (backward.damage)
      this.problems.push(describeListDamage(`${title}, read backwards,`, backward.damage, nameOf));
    else if (forward.nodes.length !== count || backward.nodes.length !== count) {
      const linked = forward.nodes.length === count ? backward.nodes : forward.nodes;
      this.problems.push(
        `${title} is damaged, or was being changed: it counts ${plural(count ?? 0, 'task')} and links ${linked.length}.`,
      );
    }
  }

  private addCurrent(task: Address | undefined): void {
    if (!task || this.tasks.has(task) || this.overwritten.has(task)) return;
    if (this.isTask(task)) this.tasks.set(task, this.listOf(task));
    else
      this.problems.push(
        `The pointer to the running task, ${hex(task, 8)}, leads to no control block that the crash holds.`,
      );
  }

  /** A deleted task's control block may linger in the heap, but it is on no list. */
  private search(): void {
    const { memory, stateItem, owner } = this.shapes;
    const offset = stateItem + owner;
    const addresses = { lowest: 1, highest: Infinity };
    for (const place of findWords(memory.memory, addresses, (word, at) => word === at - offset)) {
      const list = this.listOf(place - offset);
      if (list && this.tasks.size < MAX_LIST_NODES) this.tasks.set(place - offset, list);
    }
  }
}
