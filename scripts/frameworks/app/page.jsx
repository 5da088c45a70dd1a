"use client";
import { useEffect, useState } from "react";
import { outcomeAt, portIn } from "../outcome.js";
import { onServer } from "./action.js";

export default function Page() {
  const [port, setPort] = useState(), [outcome, setOutcome] = useState("");
  useEffect(() => setPort(portIn(location.href)), []);
  return (
    <>
      <button type="button" disabled={!port} onClick={() => onServer(port).then(setOutcome)}>On the server</button>
      <button type="button" disabled={!port} onClick={() => outcomeAt(port).then(setOutcome)}>In the page</button>
      <output>{outcome}</output>
    </>
  );
}
