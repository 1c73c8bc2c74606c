const MIRRORED = '()<>';
const isHebrew = (char: string): boolean => char.charCodeAt(0) >= 0x5d0 && char.charCodeAt(0) <= 0x5ea;
const isLeftToRight = (char: string): boolean => /[A-Za-z0-9]/.test(char);

/**
 * Teletext stores a row from left to right whatever its script. This turns a Hebrew row around, in either direction:
 * numbers and Latin words keep their order, and brackets are mirrored.
 */
export function turnAround<T extends { readonly char: string; readonly code?: number }>(
  cells: readonly T[],
): readonly T[] {
  if (!cells.some(({ char }) => isHebrew(char))) return cells;
  const pieces: T[][] = [];
  let island: T[] | undefined;
  let between: T[] = [];
  const endIsland = (): void => {
    for (const cell of between) {
      const place = MIRRORED.indexOf(cell.char);
      const char = MIRRORED.charAt(place ^ 1);
      pieces.push([place === -1 ? cell : { ...cell, char, code: char.charCodeAt(0) }]);
    }
    between = [];
    island = undefined;
  };
  for (const cell of cells) {
    if (isLeftToRight(cell.char)) {
      if (!island) {
        endIsland();
        pieces.push((island = []));
      }
      island.push(...between.splice(0), cell);
    } else {
      between.push(cell);
      if (isHebrew(cell.char)) endIsland();
    }
  }
  endIsland();
  return pieces.reverse().flat();
}
