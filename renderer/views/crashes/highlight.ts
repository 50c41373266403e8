export { highlight } from '../../widgets/highlight.ts';
