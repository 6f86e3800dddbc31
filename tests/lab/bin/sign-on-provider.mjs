// sign-on-provider.mjs PORT CALLBACK: an OpenID Connect provider on loopback, for the client ptsldap with the secret lab.
// Its page asks for an account and a name, as a provider would whose users may choose their names.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "../../../artifacts/tools/sign-on/node_modules/oidc-provider/lib/index.js";

const [port, callback] = process.argv.slice(2);
const names = new Map();
const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [
    { client_id: "ptsldap", client_secret: "lab", redirect_uris: [callback], token_endpoint_auth_method: "client_secret_post" },
  ],
  claims: { profile: ["preferred_username"] },
  pkce: { required: () => true },
  features: { devInteractions: { enabled: false } },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, preferred_username: names.get(sub) }) }),
});

async function interact(request, response) {
  if (request.method === "GET") {
    response.setHeader("Content-Type", "text/html");
    response.end(`<form method="post"><label>Account<input name="sub"></label><label>Name<input name="name"></label><button>Go on</button></form>`);
    return;
  }

  const form = new URLSearchParams(await text(request));
  const accountId = form.get("sub");
  names.set(accountId, form.get("name"));
  const grant = new provider.Grant({ accountId, clientId: "ptsldap" });
  grant.addOIDCScope("openid profile");
  await provider.interactionFinished(request, response, { login: { accountId }, consent: { grantId: await grant.save() } });
}

const serve = provider.callback();
createServer((request, response) => (request.url.startsWith("/interaction/") ? interact : serve)(request, response))
  .listen(port, "127.0.0.1", () => console.log("listening"));
