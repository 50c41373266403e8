// Many people double-click buttons. By the second click the first has done its work, so the second
// would repeat it, or land on whatever has moved under the pointer: the next row's bin, the next
// group's Resolve, or the backdrop of a dialog that has just opened. So the window takes a double
// click as one click. A control that is meant to be pressed quickly has the attribute `data-repeats`.

const CONTROLS = 'button, a, summary, label, [type=checkbox], [type=radio], [role=option]';
/** A second click only switches these back or selects them again, as users expect. */
const REPEATING =
  '[data-repeats], [aria-pressed], [aria-expanded], [role=switch], [role=tab], :not(button)';

function controlAt({ target }: Event): Element | null {
  const control = target instanceof Element ? target.closest(CONTROLS) : null;
  return control instanceof HTMLLabelElement ? control.control : control;
}

function ignore(event: Event): void {
  event.preventDefault();
  event.stopPropagation();
}

export function ignoreSecondClicks(): void {
  let first: Element | null = null;
  const before = { capture: true };
  addEventListener(
    'click',
    (event) => {
      const control = controlAt(event);
      if (event.detail <= 1) first = control;
      else if (control && !(control === first && control.matches(REPEATING))) ignore(event);
    },
    before,
  );
  addEventListener(
    'mousedown',
    (event) => event.detail > 1 && event.target instanceof HTMLDialogElement && ignore(event),
    before,
  );
  // Enter clicks a button again and again while it is held.
  addEventListener(
    'keydown',
    (event) => {
      const isHeld = event.repeat && event.key === 'Enter';
      if (isHeld && controlAt(event)?.matches(REPEATING) === false) ignore(event);
    },
    before,
  );
}
