// Making elements. Strings become text nodes, so nothing from a file or a link is ever read as HTML.

type Child = Node | string | undefined | false;
type Properties<Element> = Partial<Omit<Element, "style" | "children">>;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Properties<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child): child is Node | string => Boolean(child)));
  return made;
}

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  return document.getElementById(id) as Found;
}

export function button(
  label: string,
  onclick: () => void,
  properties: Properties<HTMLButtonElement> = {},
): HTMLButtonElement {
  return element("button", { type: "button", onclick, ...properties }, label);
}

export function isPressed(toggle: HTMLElement): boolean {
  return toggle.ariaPressed === "true";
}

/** Makes a button latch. */
export function latch(toggle: HTMLElement, onChange: (isOn: boolean) => void): void {
  toggle.onclick = () => {
    toggle.ariaPressed = String(!isPressed(toggle));
    onChange(isPressed(toggle));
  };
}

/** Leaves the node alone if it already says so, since this is called for every frame. */
export function setText(node: HTMLElement, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Messages put names between backticks. */
export function prose(text: string): Child[] {
  return text.split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));
}

export function download(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Sets custom properties, from which the style sheet works out places and colours. */
export function setStyle<Styled extends HTMLElement>(node: Styled, values: Record<string, string | number>): Styled {
  for (const [name, value] of Object.entries(values)) node.style.setProperty(`--${name}`, String(value));
  return node;
}

const SVG = "http://www.w3.org/2000/svg";

/** A picture of one line, which stretches over its parent. */
export function drawing(width: number, height: number): { root: SVGElement; path: SVGPathElement } {
  const root = document.createElementNS(SVG, "svg");
  const attributes = {
    class: "drawing",
    viewBox: `0 0 ${width} ${height}`,
    preserveAspectRatio: "none",
    "aria-hidden": "true",
  };
  for (const [name, value] of Object.entries(attributes)) root.setAttribute(name, value);
  return { root, path: root.appendChild(document.createElementNS(SVG, "path")) };
}

/** If `redraw` replaces the element that has the keyboard, the new one with the same label gets it. */
export function keepingFocus(container: HTMLElement, redraw: () => void): void {
  const focused = document.activeElement;
  redraw();
  if (!focused?.ariaLabel || focused.isConnected) return;
  const twin = Array.from(container.querySelectorAll<HTMLElement>("[aria-label]")).find(
    ({ ariaLabel }) => ariaLabel === focused.ariaLabel,
  );
  twin?.focus({ preventScroll: true });
}
