// The bars under the header: news, failures, and questions that wait for an answer.
import { button, byId, element, prose } from "./dom.ts";

const NEWS_MS = 4000;
const shown = new Map<string, HTMLElement>();

export function dismiss(topic: string): void {
  shown.get(topic)?.remove();
  shown.delete(topic);
}

/** It replaces the topic's last notice. Each action also dismisses it. */
export function notify(
  topic: string,
  content: string | Node,
  actions: Record<string, () => void> = { Dismiss() {} },
): HTMLElement {
  dismiss(topic);
  const buttons = Object.entries(actions).map(([label, act]) =>
    button(label, () => {
      dismiss(topic);
      act();
    }),
  );
  const text = element("p", {}, ...(typeof content === "string" ? prose(content) : [content]));
  const notice = element("div", { className: "notice" }, text, ...buttons);
  shown.set(topic, notice);
  byId("notices").append(notice);
  return notice;
}

/** Good news goes away by itself. */
export function announce(text: string): void {
  const notice = notify("news", text, {});
  setTimeout(() => notice.remove(), NEWS_MS);
}

export function complain(error: unknown): void {
  const { name, message } = error as Error;
  if (name !== "AbortError") notify("failure", message).classList.add("failure");
}
