// An editor with unsaved work outlives its page, so a save that fails after the user has left loses nothing.

export interface Editor<Held> {
  readonly element: HTMLElement;
  readonly hasWork: boolean;
  /** Shows what the server holds now, below the unsaved work. */
  refresh(held: Held): void;
}

const editors = new Map<string, Editor<never>>();

addEventListener("beforeunload", (event) => {
  if ([...editors.values()].some(({ hasWork }) => hasWork)) event.preventDefault();
});

/** The editor that was left with work under this key, or else a new one. */
export function editorFor<Held, Made extends Editor<Held>>(key: string, held: Held, make: () => Made): Made {
  for (const [other, { hasWork }] of editors) if (!hasWork) editors.delete(other);
  const left = editors.get(key) as Made | undefined;
  left?.refresh(held);
  const editor = left ?? make();
  editors.set(key, editor);
  return editor;
}
