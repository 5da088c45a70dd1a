// How a call's literal arguments change the fields of its records. Types only.
import type { Kinds } from "./kinds.ts";

/** A flag, alone or after up to two `Switch`es in the same word, and whatever follows it: `-q`, `-fq`, `-Tdesc`. */
type Flag<Letter extends string, Switch extends string = never> = `-${
  | ""
  | Switch
  | `${Switch}${Switch}`}${Letter}${string}`;

type ChoiceFlag = Flag<"T", "L" | "r" | "U">;
type Split<Text, At extends string> = Text extends `${infer Head}${At}${infer Rest}` ? Head | Split<Rest, At> : Text;
type Listed<Words> = Split<Split<Words extends `-${string}T${infer List}` ? List : Words, ",">, " ">;
/** The fields that `-T` names. `otherLock` brings its flag. */
type Chosen<Words> = Listed<Words> | ("otherLock" extends Listed<Words> ? "otherLocks" : never);

type Quiet = {
  word: Flag<"q", "f" | "k" | "L" | "n" | "p" | "r" | "s">;
  drops: "depotFile" | "clientFile" | "rev" | "action";
};
type Cleaning = {
  word: Flag<"w", "a" | "d" | "e" | "f" | "I" | "l" | "m" | "n">;
  drops: "workRev" | "type";
  action: Kinds["syncAction"];
};

/**
 * With a `word` among its arguments, a command's records can lack the fields in `drops`, and all have those in `adds`.
 * `action` has further values of that field, and `notice` is what can come beside the records.
 */
interface Rules<Unchosen = never> {
  configure:
    | { word: "show"; adds: "Type" | "Value" }
    | { word: "set"; adds: "Action" | "ServerName" | "Value" }
    | { word: "unset"; adds: "Action" | "ServerName" };
  fix: { word: Flag<"d">; drops: "status" };
  flush: Quiet;
  fstat: { word: ChoiceFlag; drops: Unchosen } | { word: Flag<"e", "L" | "r" | "U">; drops: "depotFile" };
  interchanges: { word: Flag<"f", "F" | "l" | "r" | "t">; adds: "depotFile" | "rev" | "action" | "type" };
  jobs: { word: Flag<"R">; notice: string };
  opened: { word: Flag<"s", "a" | "g" | "x">; drops: "clientFile" | "rev" | "type" };
  populate:
    | { word: Flag<"n", "f" | "o" | "r">; drops: "change" }
    | { word: Flag<"o", "f" | "n" | "r">; drops: "change" | "fileCount" };
  protects: { word: Flag<"m", "a">; drops: "line" | "perm" | "user" | "host" | "depotFile"; adds: "permMax" };
  rec: Cleaning;
  reconcile: Cleaning;
  resolve: { word: Flag<"n" | "N", "f" | "o">; adds: "clientFile" | "startFromRev" | "endFromRev" | "resolveType" };
  streams: { word: ChoiceFlag; drops: Unchosen };
  sync: Quiet;
  update: Quiet;
}

/** The commands whose results depend on their arguments. */
export type FlaggedCommand = keyof Rules;

/** The words of a call that the compiler knows: those that are `sure` to be given, and all that are `possible`. */
export type Words = { sure: unknown; possible: unknown };

type Literal<Word> = Word extends string ? (string extends Word ? never : Word) : never;

// Each argument is read by itself, because in a union a `string` would swallow the literals.
type PossibleIn<Args extends readonly unknown[]> = { [At in keyof Args]: Possible<Args[At]> }[number];
type Possible<Arg> = Arg extends readonly unknown[] ? { [At in keyof Arg]: Literal<Arg[At]> }[number] : Literal<Arg>;

// The filter after `-F` names fields without choosing them.
type SureIn<Args> = Args extends readonly ["-F", unknown, ...infer Rest] ? SureIn<Rest>
  : Args extends readonly [infer First, ...infer Rest] ? Sure<First> | SureIn<Rest>
  : never;
/** A choice such as `quiet ? "-q" : "-f"` is sure of neither. */
type Sure<Arg, Whole = Arg> = Arg extends unknown ? ([Whole] extends [Arg] ? Literal<Arg> | SureIn<Arg> : never)
  : never;

export type WordsOf<Args extends readonly unknown[]> = { sure: SureIn<Args>; possible: PossibleIn<Args> };

/**
 * The `this` of a signature that reads flags. Arguments whose type is a type parameter cannot be read, and would leave
 * the result without fields. This sends such a call on to the plain signature.
 */
export type Spelled<Args extends readonly unknown[]> = [PossibleIn<Args>] extends [never] ? never : unknown;

/** What the rules that `Given` calls up say under `Part`. */
type Ruled<Rule, Given, Part extends string> = Rule extends { word: infer Word } & Record<Part, infer Value>
  ? ([Extract<Given, Word>] extends [never] ? never : Value)
  : never;

type RulesOf<Name, Unchosen = never> = Name extends FlaggedCommand ? Rules<Unchosen>[Name] : never;
type RequiredIn<T> = keyof { [F in keyof T as undefined extends T[F] ? never : F]: 0 };

export type Flatten<T> = { [F in keyof T]: T[F] };

/** `T` with `Dropped` optional and `Added` required. Where that changes nothing, it keeps its name. */
export type Reshaped<T, Dropped, Added = never> = [Dropped | Added] extends [never] ? T : Flatten<
  & { [F in keyof T as Exclude<F, Dropped | Added>]: T[F] }
  & { [F in keyof T as Extract<F, Dropped>]?: T[F] }
  & { [F in keyof T as Extract<F, Added>]-?: T[F] }
>;

type WithAction<T, Action> = [Action] extends [never] ? T
  : { [F in keyof T]: F extends "action" ? T[F] | Action : T[F] };

/** A result of the command `Name`, as these words change it. */
export type Flagged<Result, Name, Given extends Words> = Result extends string ? Result : Reshaped<
  WithAction<Result, Ruled<RulesOf<Name>, Given["possible"], "action">>,
  Ruled<RulesOf<Name, Exclude<RequiredIn<Result>, Chosen<Given["sure"]>>>, Given["possible"], "drops">,
  Ruled<RulesOf<Name>, Given["sure"], "adds">
>;

/** `string` if these words make the command answer with a notice. */
export type NoticeOf<Name, Given extends Words> = Ruled<RulesOf<Name>, Given["possible"], "notice">;
