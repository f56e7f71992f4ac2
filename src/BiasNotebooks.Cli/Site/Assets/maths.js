// Typesets formulas: with KaTeX if the site has it, and otherwise as MathML, for the common part of TeX that is listed here.

function typesetFormulas() {
  const macros = {};
  for (const element of all(".math")) {
    const tex = element.textContent, displayMode = element.classList.contains("display");
    try {
      if (window.katex) katex.render(tex, element, { displayMode, strict: "ignore", macros, globalGroup: true });
      else element.replaceChildren(...mathMl(tex, displayMode));
    } catch (error) {
      element.textContent = tex;
      element.title = error.message;
      element.classList.add("error");
      console.error(error.message);
    }
  }
}

const texTable = list => Object.fromEntries(list.split(" ").map(entry => entry.split(":")));
const texLetters = texTable("alpha:α beta:β gamma:γ delta:δ epsilon:ϵ varepsilon:ε zeta:ζ eta:η theta:θ iota:ι kappa:κ lambda:λ mu:μ nu:ν xi:ξ pi:π "
  + "rho:ρ sigma:σ tau:τ upsilon:υ phi:ϕ varphi:φ chi:χ psi:ψ omega:ω ell:ℓ");
const texUpright = texTable("Gamma:Γ Delta:Δ Theta:Θ Lambda:Λ Xi:Ξ Pi:Π Sigma:Σ Phi:Φ Psi:Ψ Omega:Ω partial:∂ nabla:∇ infty:∞ ldots:… dots:… cdots:⋯ "
  + "prime:′ top:⊤ %:% $:$ #:# _:_ &:&");
const texOperators = texTable("times:× cdot:⋅ pm:± mp:∓ circ:∘ approx:≈ sim:∼ le:≤ leq:≤ ge:≥ geq:≥ ne:≠ neq:≠ ll:≪ gg:≫ equiv:≡ propto:∝ in:∈ mid:∣ "
  + "to:→ rightarrow:→ leftarrow:← Rightarrow:⇒ sum:∑ prod:∏ int:∫ otimes:⊗");
const texFences = texTable("langle:⟨ rangle:⟩ lVert:‖ rVert:‖ |:‖ lvert:| rvert:| {:{ }:}");
const texAccents = texTable("hat:^ widehat:^ bar:¯ overline:‾ tilde:~ dot:˙ vec:→");
const texSpaces = { ",": 0.17, ":": 0.22, ";": 0.28, " ": 0.33, "!": 0, quad: 1, qquad: 2 };
const texFonts = { mathbf: "bold upright", boldsymbol: "bold", mathsf: "sans upright", mathrm: "upright", mathcal: "script" };
const texBrackets = { pmatrix: "()", bmatrix: "[]", vmatrix: "||", cases: "{", matrix: "", aligned: "", align: "", gather: "", equation: "" };

function mathMl(tex, display) {
  const tokens = tex.match(/\\(?:text|operatorname|tag|begin|end)\s*\{[^}]*\}|\\\\(?:\[\w+\])?|\\[a-zA-Z]+|\\.|\d+\.\d+|\S/gsu) ?? [];
  let tag;

  const node = (name, attributes, ...children) => {
    const element = document.createElementNS("http://www.w3.org/1998/Math/MathML", name);
    Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
    element.append(...children);
    return element;
  };
  const row = (...children) => node("mrow", {}, ...children);
  const upright = text => node("mi", { mathvariant: "normal" }, text);
  const fence = (text, stretchy) => node("mo", { stretchy, lspace: 0, rspace: 0 }, text === "." ? "" : texFences[text.slice(1)] ?? text);
  const endsList = token => token === undefined || /^(\}|&|\\right$|\\\\|\\end\b)/.test(token);

  function list() {
    const items = [];
    while (!endsList(tokens[0])) items.push(withScripts());
    return row(...items);
  }

  function withScripts() {
    const isBrace = tokens[0] === "\\underbrace", base = /^[_^]$/.test(tokens[0]) ? row() : atom(), scripts = {};
    while (/^[_^']$/.test(tokens[0] ?? "")) {
      const mark = tokens.shift();
      scripts[mark === "_" ? "below" : "above"] = mark === "'" ? upright("′") : atom();
    }
    const names = isBrace || /^[∑∏]$/.test(base.textContent) ? ["munder", "mover", "munderover"] : ["msub", "msup", "msubsup"];
    const parts = [scripts.below, scripts.above].filter(Boolean);
    return parts.length === 0 ? base : node(names[parts.length === 2 ? 2 : scripts.below ? 0 : 1], {}, base, ...parts);
  }

  function table(kind) {
    const rows = [[list()]];
    for (let token = tokens.shift(); token && !token.startsWith("\\end"); token = tokens.shift()) {
      if (token === "&") rows.at(-1).push(list());
      else rows.push([list()]);
    }
    const cells = rows.map(items => node("mtr", {}, ...items.map(item => node("mtd", {}, item))));
    const [open = ".", close = "."] = texBrackets[kind];
    return row(fence(open, true), node("mtable", { class: kind, displaystyle: !/matrix|cases/.test(kind) }, ...cells), fence(close, true));
  }

  function atom() {
    const token = tokens.shift();
    if (token === undefined) throw new Error(`A formula ends too soon: ${tex}`);
    if (token[0] === "\\") return command(...token.slice(1).split(/\s*\{(?=.*\}$)|(?<=\{.*)\}$/s));
    if (token === "{") return [list(), tokens.shift()][0];
    if (/^\d/.test(token)) return node("mn", {}, token);
    if (/\p{L}/u.test(token)) return node("mi", {}, token);
    return "()[]|/".includes(token) ? fence(token, false) : node("mo", {}, token === "-" ? "−" : token);
  }

  function command(name, text) {
    const has = table => Object.hasOwn(table, name);
    if (has(texLetters)) return node("mi", {}, texLetters[name]);
    if (has(texUpright)) return upright(texUpright[name]);
    if (has(texOperators)) return node("mo", { stretchy: false }, texOperators[name]);
    if (has(texFences)) return fence("\\" + name, false);
    if (has(texSpaces)) return node("mspace", { width: `${texSpaces[name]}em` });
    if (has(texAccents)) return node("mover", { accent: true }, atom(), node("mo", { stretchy: name === "overline" }, texAccents[name]));
    if (has(texFonts)) return styled(row(atom()), texFonts[name]);
    if (/^[dt]?frac$/.test(name)) return node("mfrac", name === "frac" ? {} : { displaystyle: name === "dfrac" }, atom(), atom());
    if (/^[bB]igg?[lr]?$/.test(name)) return node("mrow", { mathsize: name[0] === "B" ? "150%" : "120%" }, fence(tokens.shift(), false));
    if (/^(sin|cos|tan|exp|ln|log|min|max|lim|det|operatorname)$/.test(name)) return node("mo", { lspace: "0.1em", rspace: "0.1em" }, text ?? name);
    if (name === "sqrt") return node("msqrt", {}, atom());
    if (name === "underbrace") return node("munder", {}, atom(), node("mo", { stretchy: true }, "⏟"));
    if (name === "text") return node("mtext", {}, text.replaceAll(" ", "\u00a0"));
    if (name === "left") return row(fence(tokens.shift(), true), list(), fence(tokens.splice(0, 2)[1] ?? ".", true));
    if (name === "begin" && Object.hasOwn(texBrackets, text.replace("*", ""))) return table(text.replace("*", ""));
    if (name === "tag") return [row(), tag = text][0];
    throw new Error(`\\${name} needs KaTeX, which this site lacks. Install npm, and make the site again.`);
  }

  // Styles come from CSS, since few fonts have Unicode's bold mathematical letters.
  function styled(element, style) {
    element.setAttribute("class", style);
    for (const letter of element.querySelectorAll("mi")) letter.setAttribute("mathvariant", "normal");
    return element;
  }

  const formula = node("math", display ? { displaystyle: true } : {}, list());
  if (tokens.length > 0) throw new Error(`A formula has a stray ${tokens[0]}: ${tex}`);
  return tag ? [formula, make("span", { className: "tag" }, `(${tag})`)] : [formula];
}
