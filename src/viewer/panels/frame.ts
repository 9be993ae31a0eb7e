import { byId } from '../dom.js';
import { state, watch } from '../state.js';

function notice(): string {
  const { layers, layer, serverError, tileError } = state;
  if (serverError) return serverError;
  if (layers?.length === 0)
    return 'There are no layers yet. Put images or point files in the served folder, and they will show here.';
  if (layer?.status !== 'preparing') return layer?.error ?? tileError ?? '';
  const progress = layers?.find(({ id }) => id === layer.id)?.progress;
  return `Preparing ${layer.title ?? layer.id}…${progress === undefined ? '' : ` ${Math.floor(progress * 100)}%`}`;
}

function addTabs(): void {
  const tabs = [...byId('tabs').querySelectorAll('button')];
  const open = (name: string): void => {
    document.body.dataset.tab = name;
    for (const tab of tabs) tab.setAttribute('aria-expanded', String(tab.value === name));
  };
  // On a phone the list is one more tab, and the open tab folds away to leave the map the screen.
  const phone = matchMedia('(max-width: 56rem)');
  const openFirst = (): void => open(phone.matches ? 'layers' : 'style');
  for (const tab of tabs)
    tab.addEventListener('click', () =>
      open(phone.matches && document.body.dataset.tab === tab.value ? '' : tab.value),
    );
  phone.addEventListener('change', openFirst);
  openFirst();
}

/** The tabs, the title, and the notice over the map. */
export function addFrame(): void {
  addTabs();
  watch(['layer'], () => {
    const name = state.layer?.title ?? state.layer?.id;
    byId('layer-name').textContent = name ?? '';
    document.title = name ? `${name} · magtile` : 'magtile';
  });
  watch(['layers', 'layer', 'serverError', 'tileError'], () => {
    const text = notice();
    if (byId('notice').textContent !== text) byId('notice').textContent = text;
  });
}
