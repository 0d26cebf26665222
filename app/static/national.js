// Signs with a national key through NCALayer, the state's program on the user's own computer.

const NCALAYER = "wss://127.0.0.1:13579/";
// Extended key usages by which NCALayer offers only the keys that fit.
const USAGES = { signing: "1.3.6.1.5.5.7.3.4", login: "1.3.6.1.5.5.7.3.2" };

const panel = document.getElementById("national");
const form = panel.closest("form");
const { content: source, purpose } = panel.dataset;

class Trouble extends Error {}

function say(text, tone) {
  const note = panel.querySelector("[role=status]");
  Object.assign(note, { hidden: !text, textContent: text, className: `note ${tone}` });
}

const base64 = (blob) =>
  new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf("base64,") + 7));
    reader.readAsDataURL(blob);
  });

function askNcaLayer(request) {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(NCALAYER);
    socket.onclose = () => reject(new Trouble(panel.dataset.notRunning));
    socket.onopen = () => {
      say(panel.dataset.waiting, "info");
      socket.send(JSON.stringify(request));
    };
    socket.onmessage = ({ data }) => {
      const reply = JSON.parse(data);
      // It first greets with its version, which has no status.
      if (!("status" in reply)) return;
      resolve(reply);
      socket.close();
    };
  });
}

async function byNcaLayer(content) {
  const reply = await askNcaLayer({
    module: "kz.gov.pki.knca.basics",
    method: "sign",
    args: {
      format: "cms",
      data: await base64(content),
      signingParams: { decode: true, encapsulate: purpose === "login", digested: false, ...(purpose === "signing" && { tsaProfile: {} }) },
      signerParams: { extKeyUsageOids: [USAGES[purpose]] },
      locale: document.documentElement.lang === "kk" ? "kk" : "ru",
    },
  });
  if (!reply.status) throw new Error([reply.code, reply.message].filter(Boolean).join(": "));
  // Its releases differ in how they wrap the one signature.
  const [signature] = [reply.body?.result?.signatures ?? reply.body?.result].flat();
  if (!signature) throw new Trouble(panel.dataset.cancelled);
  return signature;
}

async function byTestKey(address, content) {
  const body = new FormData();
  const side = new FormData(form).get("side");
  const wanted = [...panel.querySelectorAll("data")].find((one) => !side || one.value === side)?.dataset;
  body.set("_csrf_token", form.elements._csrf_token.value);
  body.set("tax_id", wanted?.taxId ?? "");
  body.set("company", wanted?.company ?? "");
  body.set("content", content, "content");
  return (await fetched(address, { method: "POST", body })).text();
}

async function fetched(address, options) {
  const reply = await fetch(address, options);
  if (!reply.ok || reply.redirected) throw new Error(`HTTP ${reply.status}`);
  return reply;
}

for (const button of panel.querySelectorAll("[data-signer]")) {
  button.addEventListener("click", async () => {
    if (panel.ariaBusy === "true" || !form.reportValidity()) return;
    panel.ariaBusy = "true";
    say(panel.dataset.working, "info");
    try {
      const content = await (await fetched(source)).blob();
      const { signer } = button.dataset;
      form.elements.cms.value = await (signer === "ncalayer" ? byNcaLayer(content) : byTestKey(signer, content));
      say(panel.dataset.working, "info");
      form.requestSubmit();
    } catch (error) {
      say(error instanceof Trouble ? error.message : `${panel.dataset.failed} ${error.message}`, "bad");
    }
    panel.ariaBusy = "false";
  });
}

// Enter in a field would send the form before anything is signed.
form.addEventListener("submit", (event) => {
  if (form.elements.cms.value || form.elements.file) return;
  event.preventDefault();
  panel.querySelector("[data-signer]").click();
});
