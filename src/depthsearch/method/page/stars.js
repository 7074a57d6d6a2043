// Stars' names, and the search that the sections on targets and on the schedule share.

/** A star's [usual name, all its names, other spellings], from _names_of_stars() in sections.py. */
const namesOfStar = (star) =>
  Object.hasOwn(data.stars ?? {}, star) ? data.stars[star] : [star, [star], ""];

/** The name by which astronomers usually know a star, such as "tau Cet" for HIP 8102. */
const usualName = (star) => namesOfStar(star)[0];

/** A star's usual name, followed by the one in the catalogue if that differs. */
const fullName = (star) => (usualName(star) === star ? star : `${usualName(star)} (${star})`);

/** The words of a name, without case, accents, SIMBAD's "*", or punctuation after a letter. */
const wordsOfName = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]|^\s*v?\*+|['’]?s\s+star\s*$/g, "")
    .replace(/(?<=\p{L})[-.^]/gu, " ")
    .split(/[\s_]+/)
    .filter(Boolean);

/** The text in the search boxes, which is kept in the URL. */
const searchText = () => urlParameters.get("view.search") ?? "";

/**
 * Find the `stars` that the search text names, in any spelling. If it names none, find those with
 * a word of a name that starts with the text, and set `isPartial`. A match never starts within a
 * word, since "eta Vir" must not find "beta Vir".
 */
function findStars(stars) {
  const query = wordsOfName(searchText()).join("");
  if (!query) return { found: stars, isPartial: false };
  const formsOf = (star) => {
    const [, names, spellings] = namesOfStar(star);
    return [...names, ...spellings.split(" ")].map(wordsOfName);
  };
  const exact = stars.filter((star) => formsOf(star).some((words) => words.join("") === query));
  if (exact.length) return { found: exact, isPartial: false };
  const hasStart = (words) => words.some((_, at) => words.slice(at).join("").startsWith(query));
  return { found: stars.filter((star) => formsOf(star).some(hasStart)), isPartial: true };
}

/** Put the search text into the box `id`, and say beside it how many of `total` stars it finds. */
function reportSearch(id, { found, isPartial }, total) {
  byId(id).value = searchText();
  const stars = total === 1 ? "1 star" : `${total} stars`;
  const count = found.length < total ? `${found.length} of ${stars}` : stars;
  const caution = isPartial && found.length ? ", with names that only start so" : "";
  byId(`${id}-count`).textContent = count + caution;
}

sections.push({
  prepare() {
    for (const box of document.querySelectorAll(".search input"))
      box.addEventListener("input", () => {
        saveInUrl("view.search", box.value);
        const top = box.getBoundingClientRect().top;
        for (const section of sections) section.showSearch?.(scenarioAt(chosenPositions));
        scrollBy(0, box.getBoundingClientRect().top - top); // a section above may change height
      });
  },
});
