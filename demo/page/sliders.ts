import { byId, element } from './dom.js';
import { numeral } from './numbers.js';

export interface Slider {
  readonly name: string;
  readonly value: number;
  readonly min: number;
  readonly max: number;
  readonly step: number;
}

export const slider = (name: string, value: number, min: number, max: number, step = 0.01): Slider => ({
  name,
  value,
  min,
  max,
  step,
});

export function showSliders(
  id: string,
  sliders: readonly Slider[],
  onMove: (name: string, value: number) => void,
): void {
  const rows = sliders.map(({ name, value, min, max, step }) => {
    const input = element('input', { type: 'range', name, min: `${min}`, max: `${max}`, step: `${step}` });
    input.valueAsNumber = value;
    const shown = element('span', { ariaHidden: 'true' }, numeral(value, 5));
    input.addEventListener('input', () => {
      shown.textContent = numeral(input.valueAsNumber, 5);
      onMove(name, input.valueAsNumber);
    });
    return element('label', {}, element('var', {}, name), input, shown);
  });
  byId(id).replaceChildren(...rows);
}
