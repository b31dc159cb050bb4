// The entry point `nodebinder/view`. Only the apps that import it load it.
export { setContentView } from './view/content.ts';
export { Button, EditText, RadioGroup, TextView, type View } from './view/views.ts';
