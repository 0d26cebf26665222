// Keys that sign orders. A private key is kept by the browser, which lets no script read it.

const CURVE = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };

const settled = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function shelf(mode) {
  const opening = indexedDB.open("birzha");
  opening.onupgradeneeded = () => opening.result.createObjectStore("order-keys");
  return (await settled(opening)).transaction("order-keys", mode).objectStore("order-keys");
}

const base64 = (bytes) => btoa(String.fromCharCode(...new Uint8Array(bytes)));
const hex = (bytes) => Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");

async function makeKey() {
  const pair = await crypto.subtle.generateKey(CURVE, false, ["sign"]);
  const publicKey = await crypto.subtle.exportKey("spki", pair.publicKey);
  const fingerprint = hex(await crypto.subtle.digest("SHA-256", publicKey));
  await settled((await shelf("readwrite")).put(pair.privateKey, fingerprint));
  return base64(publicKey);
}

// The first of these registered keys that this browser has, if any.
export async function ownKey(fingerprints) {
  for (const fingerprint of fingerprints) {
    const key = await settled((await shelf("readonly")).get(fingerprint));
    if (key) return key;
  }
  return null;
}

export async function sign(key, text) {
  return base64(await crypto.subtle.sign(CURVE, key, new TextEncoder().encode(text)));
}

const maker = document.getElementById("maker");
if (maker && crypto.subtle) {
  maker.hidden = false;
  maker.querySelector("button").addEventListener("click", async () => {
    document.getElementById("public_key").value = await makeKey();
    document.getElementById("label").focus();
  });
}
