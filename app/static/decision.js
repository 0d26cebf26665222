// Shows what the cut-off and the volume would give, as they are changed.

import { throttled } from "./feed.js";
import { pageOf, swap } from "./swap.js";

const form = document.getElementById("decision");
let latest = 0;

const preview = throttled(async () => {
  const asked = ++latest;
  const body = new URLSearchParams(new FormData(form));
  const reply = await fetch(location.href, { method: "POST", body, headers: { "X-Refresh": "1" } }).catch(() => null);
  document.getElementById("offline").hidden = Boolean(reply);
  const page = reply && (await pageOf(reply));
  if (page && asked === latest) swap(page, ["outcome", "curve", "ranked"]);
}, 250);

form.addEventListener("input", preview);
// The fields may have changed before this script had loaded. A refusal is left to be read.
if (document.querySelector("#outcome .tiles")) preview();
