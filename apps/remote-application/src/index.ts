export { MainActivity } from './main-activity.ts';
