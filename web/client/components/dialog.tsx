import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../lib/model/errors";
import { Notice } from "./states";

export interface DialogProps {
  title: string;
  /** The text of the button that goes ahead. */
  action: string;
  danger?: boolean;
  /** The dialog stays open, and shows the error, if this rejects. `cancelled` tells that it was closed meanwhile. */
  onConfirm(form: FormData, cancelled: AbortSignal): Promise<void>;
  onClose(): void;
  children: ComponentChildren;
}

/** A modal question. Focus starts on its first field, else on Cancel, and goes back when it closes. */
export function Dialog({ title, action, danger, onConfirm, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<string | null>(null);
  const cancel = useRef(new AbortController());
  useLayoutEffect(() => {
    dialog.current?.showModal();
    dialog.current?.querySelector<HTMLInputElement>("input:not([type])")?.select();
    return () => cancel.current.abort();
  }, []);
  const close = (): void => {
    cancel.current.abort();
    dialog.current?.close();
  };
  const confirm = (form: HTMLFormElement): void => {
    setBusy(true);
    setError(null);
    onConfirm(new FormData(form), cancel.current.signal).then(close, (failure: unknown) => {
      setError(messageOf(failure));
      setBusy(false);
    });
  };
  return (
    <dialog ref={dialog} aria-label={title} onCancel={() => cancel.current.abort()} onClose={onClose}>
      <form
        class="stack"
        aria-busy={busy}
        onSubmit={(event) => {
          event.preventDefault();
          confirm(event.currentTarget);
        }}
      >
        <h2>{title}</h2>
        {children}
        {error !== null && <Notice kind="error">{error}</Notice>}
        <div class="toolbar">
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button type="submit" class={danger ? "danger" : "primary"} disabled={busy}>
            {action}
          </button>
        </div>
      </form>
    </dialog>
  );
}
