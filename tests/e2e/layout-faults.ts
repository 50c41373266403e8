/**
 * Runs in the page. A control may lie out of sight only in a pane that scrolls to it, and no two
 * may lie on each other, or a click on one would work the other.
 */
export function findLayoutFaults() {
  const scope = document.querySelector('dialog[open]') ?? document.body;
  const name = (control) =>
    (control.ariaLabel || control.innerText || control.outerHTML).slice(0, 80);
  const found = [document.documentElement, document.body]
    .filter(({ scrollWidth }) => scrollWidth > innerWidth)
    .map(({ tagName }) => `${tagName} is wider than the window`);

  /** A label that is squeezed keeps its text, which then lies outside it. */
  const boxOf = (control) => {
    if (control.tagName !== 'LABEL' || control.querySelector('.clip'))
      return control.getBoundingClientRect();
    const range = new Range();
    range.selectNodeContents(control);
    return range.getBoundingClientRect();
  };

  /** The part that is in sight, and whether the user can scroll to the rest. */
  const sightOf = (control) => {
    const box = boxOf(control).toJSON();
    let isCut = false;
    const scrolls = {};
    for (let pane = control.parentElement; pane; pane = pane.parentElement) {
      const [style, edge] = [getComputedStyle(pane), pane.getBoundingClientRect()];
      for (const [axis, low, high] of [
        ['overflowX', 'left', 'right'],
        ['overflowY', 'top', 'bottom'],
      ]) {
        if (style[axis] === 'visible') continue;
        scrolls[axis] ||=
          /auto|scroll/.test(style[axis]) && !control.closest('nav[aria-label=Views]');
        const size = box[high] - box[low];
        [box[low], box[high]] = [Math.max(box[low], edge[low]), Math.min(box[high], edge[high])];
        // A pane with no width opens when it is pointed at or has the focus.
        isCut ||= !scrolls[axis] && edge.width > 0 && box[high] - box[low] < size / 2;
      }
      if (pane === scope || edge.width === 0) break;
    }
    return { control, box, isCut };
  };

  const sights = [...scope.querySelectorAll('button, input, select, textarea, label')]
    .filter((control) => control.checkVisibility() && !control.closest('.notices, [role=grid]'))
    // The parts of a picture lie on each other on purpose.
    .filter((control) => getComputedStyle(control).position !== 'absolute')
    .map(sightOf);
  const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
  for (const [index, { control, box, isCut }] of sights.entries()) {
    if (isCut) found.push(`out of sight: ${name(control)}`);
    for (const other of sights.slice(index + 1)) {
      const overlaps =
        shared(box, other.box, 'left', 'right') > 2 && shared(box, other.box, 'top', 'bottom') > 2;
      if (overlaps && !control.contains(other.control))
        found.push(`overlap: ${name(control)} and ${name(other.control)}`);
    }
  }
  return found;
}
