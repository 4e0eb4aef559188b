/**
 * The note over results for earlier settings. page.css greys them for as long as it is there.
 * While a report is in flight, the charts that replace them wait for its receipt, so the grey must wait too.
 */

import { afterReceipt } from "./reports.js";

/** @param {import("./types.js").Component<undefined>} component */
export default function note({ parentElement }) {
  const stage = parentElement.closest("[class*=st-key-stage_]");
  return () => {
    stage?.setAttribute("data-awaits-receipt", "");
    afterReceipt(() => stage?.removeAttribute("data-awaits-receipt"));
  };
}
