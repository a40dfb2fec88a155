import { expect, test } from 'vitest';
import { Forecast, type Rate, SUBMISSION_TIME } from '../../host/gpu/pace.js';

/** The times of successive full submissions, on a device with this true cost. */
function submissions(rate: Rate, timePerOperation: number, count: number) {
  return Array.from({ length: count }, () => {
    const operations = SUBMISSION_TIME / rate.timePerOperation;
    const forecast = new Forecast();
    forecast.add(rate, operations);
    forecast.learn(operations * timePerOperation);
    return operations * timePerOperation;
  });
}

test('submissions grow to their target step by step, and shrink at once', () => {
  const rate = { timePerOperation: 64 };
  const shares = (times: number[]) => times.map((time) => time / SUBMISSION_TIME);
  expect(shares(submissions(rate, 1, 5))).toEqual([1 / 64, 1 / 16, 1 / 4, 1, 1]);
  expect(shares(submissions(rate, 8, 2))).toEqual([8, 1]);
});

test('a round trip, or the time of other work, says little about small work', () => {
  const [small, large] = [{ timePerOperation: 1 }, { timePerOperation: 1 }];
  const alone = new Forecast();
  alone.add(small, 0.001);
  alone.learn(5);
  expect(small.timePerOperation).toBe(1);

  const mixed = new Forecast();
  mixed.add(small, 0.001);
  mixed.add(large, SUBMISSION_TIME);
  mixed.learn(3 * SUBMISSION_TIME);
  expect(small.timePerOperation).toBeCloseTo(1, 3);
  expect(large.timePerOperation).toBeCloseTo(3, 3);
});
