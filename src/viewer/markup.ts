import { FRAMINGS } from "../format/framing.js";
import { MAX_VIEW_SIZE, mebibytes } from "./limits.js";

/** The body of the page. The script fills it in through text nodes only. */
export const MARKUP = `<header>
  <h1><span id="name">snugpack viewer</span> <span id="summary"></span></h1>
  <div class="finder with-data" role="search">
    <input id="search" type="search" placeholder="Search keys and values" aria-label="Search" maxlength="200"
      autocomplete="off" spellcheck="false">
    <span id="matches" role="status"></span>
    <button id="previous" aria-label="Previous match" title="Previous match (Shift+Enter)" disabled>↑</button>
    <button id="next" aria-label="Next match" title="Next match (Enter)" disabled>↓</button>
  </div>
  <div class="controls">
    <label id="lz4-option" hidden><input id="lz4" type="checkbox" checked> Unpack LZ4</label>
    <label>Framing <select id="framing" autocomplete="off"><option value="">none</option>${FRAMINGS.map((name) => `<option>${name}</option>`).join("")}</select></label>
    <button id="new" class="with-data">Open…</button>
  </div>
</header>
<div id="notices" role="alert"></div>
<main id="welcome" hidden>
  <h2>Look inside MessagePack</h2>
  <p>Drop a file anywhere on this page, or <button id="choose" class="primary">choose a file</button></p>
  <input id="file" type="file" hidden>
  <textarea id="text" rows="6" placeholder="Or paste hex, base64 or a hex dump: 82 a2 69 64 01 a2 6f 6b c3"
    aria-label="Hex, base64 or a hex dump" autocomplete="off" spellcheck="false"></textarea>
  <div class="controls">
    <label>Read as <select id="encoding" autocomplete="off"><option value="">detected</option><option>hex</option><option>base64</option></select></label>
    <button id="back" hidden>Back</button>
    <button id="show">Show</button>
  </div>
  <p class="quiet">Up to ${mebibytes(MAX_VIEW_SIZE)}, also gzipped. This page makes no request: your data stays on this computer.</p>
</main>
<main id="panes" hidden>
  <section id="tree-pane">
    <div class="bar"><h2>Tree</h2><button id="expand">Expand all</button><button id="collapse">Collapse all</button></div>
    <div id="tree" class="scroller" role="tree" aria-label="Values" tabindex="0"></div>
  </section>
  <section id="bytes-pane">
    <div class="bar"><h2>Bytes</h2><span id="cursor" class="quiet"></span></div>
    <div id="bytes" class="scroller" role="application" aria-label="Bytes; arrow keys select" tabindex="0"></div>
  </section>
  <section id="selection" aria-label="Selection">
    <div class="bar">
      <h2>Selection</h2><span id="copied" role="status"></span>
      <button id="copy-path" title="Copy the path (P)">Copy path</button>
      <button id="copy-json" title="Copy the value as JSON (C)">Copy JSON</button>
    </div>
    <div id="details"><div id="path"></div><dl id="facts"></dl><div id="value"></div></div>
  </section>
  <section id="sizes">
    <div class="bar"><h2>Where the bytes go</h2><nav id="zoom" aria-label="Zoom"></nav><span id="total" class="quiet"></span></div>
    <div id="picture"></div>
    <div id="ranking" aria-label="Largest keys" role="group"></div>
  </section>
</main>
<noscript>The viewer needs JavaScript.</noscript>`;
