// Protections, triggers and the typemap, to edit as rows.
import { type P4, P4Error, type Spec } from "../../../mod.ts";
import { href } from "../address.ts";
import { tableEditor } from "../editors/table-editor.ts";
import type { TableKind } from "../editors/table-kinds.ts";
import type { View } from "../page.ts";
import type { Child } from "../parts/dom.ts";
import { card, tabs } from "../parts/widgets.ts";
import { linesOf } from "../saving/form-save.ts";

const TABLE_IS_EMPTY = 6600;

export const hasNoProtections = (error: unknown): boolean => error instanceof P4Error && error.msgid === TABLE_IS_EMPTY;

export function protectionTabs(page: "protections" | "protect"): HTMLElement {
  return tabs(href(page), { "Look up": href("protections"), "Edit table": href("protect") });
}

/** For an empty table, `p4 protect -o` shows two lines that are not in force. */
async function isProposal(p4: P4, spec: Spec): Promise<boolean> {
  if (linesOf(spec.Protections).length > 2) return false;
  try {
    await p4.records("protects", "-a");
    return false;
  } catch (error) {
    if (hasNoProtections(error)) return true;
    throw error;
  }
}

const words = (text: string) => text.split(" ");

const PROTECT: TableKind = {
  type: "protect",
  title: "Protections",
  field: "Protections",
  path: "depotFile",
  hint: "A later line overrides an earlier one.",
  isProposal,
  cells: [
    {
      key: "perm",
      label: "Access",
      example: "write",
      suggestions: words("list read open write review admin super =read =open =write =branch"),
    },
    { key: "isgroup", label: "For", choices: ["user", "group"] },
    { key: "user", label: "Name", example: "A name, or *" },
    { key: "host", label: "Host", initial: "*" },
    { key: "depotFile", label: "Path", example: "//depot/..." },
  ],
};

const TRIGGERS: TableKind = {
  type: "triggers",
  title: "Triggers",
  field: "Triggers",
  path: "path",
  hint: "They run on the server, in this order.",
  cells: [
    { key: "name", label: "Name" },
    {
      key: "type",
      label: "Type",
      example: "change-submit",
      suggestions: words(
        "change-submit change-content change-commit shelve-submit shelve-commit shelve-delete form-in form-out " +
          "form-save form-commit form-delete fix-add fix-delete auth-check auth-set command archive",
      ),
    },
    { key: "path", label: "Path", example: "//depot/... or a form's type" },
    { key: "command", label: "Command", example: "/p4/check.sh %change%" },
  ],
};

const TYPEMAP: TableKind = {
  type: "typemap",
  title: "Typemap",
  field: "TypeMap",
  path: "path",
  hint: "The last line that matches gives a new file its type.",
  cells: [
    {
      key: "type",
      label: "Type",
      example: "binary+l",
      suggestions: words("text text+x text+w binary binary+l binary+Fl binary+S2 symlink unicode utf16"),
    },
    { key: "path", label: "Path", example: "//....psd" },
  ],
};

function tableView(kind: TableKind, above?: () => Child): View {
  return (p4) => ({ title: kind.title, content: card(undefined, above?.(), tableEditor(p4, kind)) });
}

export const protectTableView: View = tableView(PROTECT, () => protectionTabs("protect"));
export const triggersView: View = tableView(TRIGGERS);
export const typemapView: View = tableView(TYPEMAP);
