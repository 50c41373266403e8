import type { Die } from '../../firmware/dwarf/die.ts';
import type { ExpressionContext } from './locate.ts';
import { unlessMissing } from './missing.ts';
import { arrayOf, boundAttributeOf, countFrom, type Typed } from './types.ts';

/** A variable-length array with the lengths that it has in this frame; any other type as it is. */
export function withBounds(typed: Typed, context: ExpressionContext): Typed {
  const { type } = typed;
  if (type.kind !== 'array' || type.size !== null) return typed;
  const { variableBound } = type;
  const count = variableBound ? unlessMissing(() => countIn(variableBound, context)) : type.count;
  const element = withBounds(type.element, context);
  return { ...typed, type: { ...arrayOf(element, count ?? null), variableBound } };
}

function countIn(dimension: Die, context: ExpressionContext): number | undefined {
  const attribute = boundAttributeOf(dimension)!;
  const expression = dimension.block(attribute);
  if (expression) return countFrom(dimension, context.evaluate(expression, dimension.unit).bits);
  const variable = dimension.reference(attribute);
  return variable && countFrom(dimension, context.variableValue(variable));
}
